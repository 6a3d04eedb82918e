"""Work on the sequence form that solvers share: best responses, dominance, restriction."""
