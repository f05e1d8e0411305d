"""From an instance to priced choices: the arrays that the bounds, the MILP and the search all read.

A *source* is an item at a supplier. An *allocation* covers an item's demand with *portions*, each a source with a
quantity. A *segment* is a cycle, or a range of cycles. An *order* is a supplier in a segment. All costs here leave out
the price floor.
"""
