\ Synthetic: the cheapest kilogram of feed with enough protein and little fibre.
Minimize
 cost: 0.18 maize + 0.42 soy + 0.11 bran
Subject To
 weight:  maize + soy + bran = 1
 protein: 0.09 maize + 0.46 soy + 0.16 bran >= 0.2
 fibre:   0.02 maize + 0.06 soy + 0.11 bran <= 0.05
Bounds
 bran <= 0.3
End
