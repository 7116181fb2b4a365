"""Wave theory on NumPy arrays."""
