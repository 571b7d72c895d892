"""For an open population, which gains and loses fish between the samples."""
