/**
 * CSI's Controller service. It keeps no state: each call writes a TieredVolume and waits for the
 * operator and the agent to report in its status.
 */
@NullMarked
package io.thermocline.csi.controller;

import org.jspecify.annotations.NullMarked;
