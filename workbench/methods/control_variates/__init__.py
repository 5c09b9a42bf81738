"""Control variates, with Nelson's remedies and regression diagnostics."""
