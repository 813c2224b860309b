"""Medina Rodríguez, Morales Lezca and Marrero Severo (2024): two models of COVID-19 in Cuba."""
