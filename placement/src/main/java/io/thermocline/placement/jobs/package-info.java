/**
 * From one node's figures to its jobs: which pools form a tier, which flows are worth a job and
 * why, and when a job may run.
 */
@NullMarked
package io.thermocline.placement.jobs;

import org.jspecify.annotations.NullMarked;
