"""Reading users' files, and writing run folders. Nothing here loads Mesa or Numba."""
