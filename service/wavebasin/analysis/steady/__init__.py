"""This package finds which kind of waves a window holds, and whether they can give a K_r yet.

K_r means something only if the waves are steady, and the reflection in the window belongs to the
incident waves. The other modules measure that, and `judge` decides.
"""
