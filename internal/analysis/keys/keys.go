// Package keys proves that the result of a query keeps its IDs, IDREFs and keys.
//
// A builder lists the places of the result. Each is one way for it to have a node: some facts about the input, a term
// that tells that node from any other, and a term for its value. A world draws consequences from facts. Two places
// never collide if, once their values are taken to be equal, they are one node or the world is absurd. A reference has
// a target if its facts imply those of a place with its value.
//
// The invariant, for each run that gives a result of valid structure: every node of the result is at some place whose
// facts hold; two nodes of one sequence with equal ids are the same; and wherever the facts of a place hold, there is
// such a node. A place of which the last cannot be said has a fact that nothing implies.
package keys
