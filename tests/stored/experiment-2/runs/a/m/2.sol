Route #1: 4
Cost 100
