"""Regular waves that travel along the array, and the further measurements on them."""
