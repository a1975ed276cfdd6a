"""One bounded least-squares fit over DC and S-parameters together."""
