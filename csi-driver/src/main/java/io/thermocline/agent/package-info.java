/** The node agent, which joins an engine to the cluster: pools, volumes, jobs and figures. */
@NullMarked
package io.thermocline.agent;

import org.jspecify.annotations.NullMarked;
