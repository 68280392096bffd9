"""The tabu searches and their relatives, as the thesis on tabu search describes them."""
