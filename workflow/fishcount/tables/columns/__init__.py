"""From a grid to typed columns: roles, selection and parts."""
