"""Which kind of waves a window holds, and whether they can give a K_r yet."""
