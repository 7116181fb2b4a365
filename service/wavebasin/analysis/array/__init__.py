"""How waves cross an array, and the least-squares fits of an incident and a reflected wave."""
