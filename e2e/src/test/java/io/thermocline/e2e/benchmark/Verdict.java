package io.thermocline.e2e.benchmark;

import com.fasterxml.jackson.annotation.JsonProperty;

/** One figure held against its limit. A target is met if all of its verdicts are. */
record Verdict(Target target, String figure, double value, Bound bound, double limit) {
  enum Bound {
    AT_LEAST,
    AT_MOST,
    UNDER
  }

  static Verdict atLeast(double limit, Target target, String figure, double value) {
    return new Verdict(target, figure, value, Bound.AT_LEAST, limit);
  }

  static Verdict atMost(double limit, Target target, String figure, double value) {
    return new Verdict(target, figure, value, Bound.AT_MOST, limit);
  }

  static Verdict under(double limit, Target target, String figure, double value) {
    return new Verdict(target, figure, value, Bound.UNDER, limit);
  }

  @JsonProperty
  boolean met() {
    return Double.isFinite(value)
        && switch (bound) {
          case AT_LEAST -> value >= limit;
          case AT_MOST -> value <= limit;
          case UNDER -> value < limit;
        };
  }
}
