"""An age-structured population model, with a forecast of next year's run."""
