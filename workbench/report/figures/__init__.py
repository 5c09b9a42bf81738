"""Figures. Reports lay theirs out here, since matplotlib takes longer over one than an analysis takes."""
