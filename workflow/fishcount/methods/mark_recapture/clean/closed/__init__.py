"""For a closed population, which neither gains nor loses fish between the samples."""
