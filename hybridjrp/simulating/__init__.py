"""Living through a plan. It takes the plan's levels and promises from the cost function, and counts all the rest."""
