/**
 * Reporting on resources: conditions, status updates that several writers can share, and Events.
 */
@NullMarked
package io.thermocline.crds.status;

import org.jspecify.annotations.NullMarked;
