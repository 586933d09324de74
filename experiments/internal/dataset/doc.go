// Package dataset turns a config into data. There are two sources: [Generate] simulates a known
// law, and [Observe] reads files. What they return is all that training may see, and holds no true law.
package dataset
