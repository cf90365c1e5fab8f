"""The algorithm of Bansal and Jiang, as Chen, Jha and Jiang's paper has it.

=============================  ======================================================
In the paper                   In the code
=============================  ======================================================
The walk, TripletWalk          `step` in walk.pyx
The boxes and the vectors v_z  `ListedWalk` and `GramWalk` in boxes.pyx
The shift s and the depth h    `PaperRule` in dyadic.py
One halving, A_t to A_(t+1)    `Halver.sign` and `Halver.split` in ../halver.py
The n**2 samples, A_0          `draw_pool` in ../../_pools/stream.py
From n**2 points to n sets     `Partition.process` in ../../_pools/stream.py
The same for a user's samples  `split_rows` in ../../_thinning/sets.py
=============================  ======================================================

docs/paper.md has the proofs, and says where the code departs from the text.
"""
