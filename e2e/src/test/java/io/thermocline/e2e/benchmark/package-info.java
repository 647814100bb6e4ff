/**
 * The command {@code e2e/benchmark}. Each {@link io.thermocline.e2e.benchmark.Part} starts real
 * processes, loads them in interleaved rounds, and adds figures and verdicts to one report. The
 * method is in docs/benchmark.md.
 */
package io.thermocline.e2e.benchmark;
