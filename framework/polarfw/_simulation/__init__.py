"""Running a code on random frames: counts, stop rules and workers."""
