"""Which windows of a live stream are analysed, and the samples that are kept for them."""
