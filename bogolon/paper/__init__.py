"""The figures and the claims of Kreibich, Main and Wunner's paper, computed anew."""
