// Package model holds what is learned: the networks, the Lagrangians made of
// them, and the model file.
//
// [Load] opens a trained model. It can then [Model.Simulate] any system,
// [Model.Explain] its law as a formula, or [Model.Export] itself for other
// programs. Package experiments trains models.
package model
