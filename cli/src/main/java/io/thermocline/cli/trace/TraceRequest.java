package io.thermocline.cli.trace;

/**
 * One recorded request.
 *
 * @param timeMicros on the trace's own clock
 * @param device names the address space that the offset is in
 */
public record TraceRequest(
    long timeMicros, String device, boolean write, long offsetBytes, int lengthBytes) {}
