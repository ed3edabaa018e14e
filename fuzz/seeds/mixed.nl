g3 1 1 0	# problem unknown
 3 2 1 1 1 	# vars, constraints, objectives, ranges, eqns
 1 1 0 0 0 0	# nonlinear constrs, objs; ccons: lin, nonlin, nd, nzlb
 0 0	# network constraints: nonlinear, linear
 2 2 2 	# nonlinear vars in constraints, objectives, both
 0 0 0 1	# linear network variables; functions; arith, flags
 1 0 1 0 0 	# discrete variables: binary, integer, nonlinear (b,c,o)
 4 3 	# nonzeros in Jacobian, obj. gradient
 0 0	# max name lengths: constraints, variables
 1 0 0 0 0	# common exprs: b,c,o,c1,o1
V3 0 0
o2
o44
v0
v1
C0
o54
3
o3
v3
o0
v0
n1
o43
o0
v0
n1
o15
o0
v1
n-2
C1
n0
O0 1
o54
3
v3
o41
v0
o5
v0
n3
x0
r
0 1 5
4 2
b
0 0 3
0 0 4
0 0 1
k2
2
3
J0 2
0 0
1 0
J1 2
0 1
2 2
G0 3
0 0
1 0
2 -1
