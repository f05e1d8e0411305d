"""From an instance to priced choices: the arrays that the exact side and the search side both read.

A *source* is an item at a supplier. A *allocation* covers an item's demand with *legs*, each a source with a quantity.
A *segment* is a cycle, or a range of cycles. An *order* is a supplier in a segment. All costs here leave out the price floor.
"""
