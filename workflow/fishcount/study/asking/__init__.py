"""What `fishcount init` proposes for a file, and the questions that only its owner can answer."""
