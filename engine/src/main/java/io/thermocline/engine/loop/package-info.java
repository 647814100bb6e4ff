/** The kernel's loop devices, driven by ioctl and recognised by the file that backs them. */
@NullMarked
package io.thermocline.engine.loop;

import org.jspecify.annotations.NullMarked;
