"""Authors not named: COVID-19 with isolation, treatment and vaccination in the Dominican Republic."""
