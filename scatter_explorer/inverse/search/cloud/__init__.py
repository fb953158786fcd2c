"""A relaxation of the inverse problem: a cloud of point scatterers of any strength, on a lattice.

It has no count of bodies, no topology and no choice of material, and a wall can fade out in one
place and grow in another. So it lacks most of the local minima that trap a curve.
"""
