<r>x</r>
