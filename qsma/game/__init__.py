"""The QSMA-tree, and the QSMA and OptiQSMA algorithms. docs/algorithm.md has a worked example.

Read tree.py, qsma.py and optiqsma.py first; game.py and player.py have the steps that they call.
As in the paper, a node has a formula F, approximations U and O, and a proxy p in its parent's F.
M assigns its rigid variables. L is the formula that SMA gets, and M' the model that it returns.
"""
