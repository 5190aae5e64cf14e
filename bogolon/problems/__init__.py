"""What a solver is asked: settings, the sectors of its modes, a line of models, an experiment."""
