package io.thermocline.placement.tiering;

/** Which end of the ranking a move takes its extents from. */
public enum Pick {
  HOTTEST,
  COLDEST
}
