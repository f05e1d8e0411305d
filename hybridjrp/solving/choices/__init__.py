"""From an instance to priced choices: the arrays that the exact side and the search side both read.

A *link* is an item at a supplier. A *sourcing* covers an item's demand with *legs*, each a link with a quantity.
A *cell* is a cycle, or a range of cycles. An *order* is a supplier in a cell. All costs here leave out the price floor.
"""
