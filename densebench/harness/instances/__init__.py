"""Where problems come from: the catalogue, the cache, downloads and the generator."""
