package lagrangian

import (
	"strings"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

const free = "particles(m*v2/2)"

func TestALagrangianPrintsInOneWayHoweverItIsWritten(t *testing.T) {
	for written, want := range map[string]string{
		"-pairs(V(r)) + particles(0.5*m*(vx^2 + vy^2 + vz^2))":        free + " - pairs(V(r))",
		"particles(m*(v2/2 - g*z))":                                   "particles(m*v2/2 - m*(g*z))",
		"particles(vx^2 + vy**2)/2 + G*pairs(m1*m2/r)":                "particles(v2/2) + pairs(G*(m1*m2/r))",
		free + " − (pairs(V(r)) - 2*pairs(W(r) - 1/r))":               free + " - pairs(V(r) - 2*W(r) + 2*(1/r))",
		free + " - angles(A(theta)) - bonds(k[type]*(r - a)^2)":       free + " - bonds(k[type]*(r - a)^2) - angles(A(theta))",
		free + " - pairs(r < 1 ? e*(1 - r)^2.5 : 0) - pairs(-V(r)*2)": free + " - pairs((r < 1 ? e*(1 - r)^2.5 : 0) - V(r)*2)",
	} {
		printed := testkit.Must(Parse(written, nil)).String()
		if again := testkit.Must(Parse(printed, nil)).String(); printed != want || again != want {
			t.Errorf("%s prints as %s, and then as %s", written, printed, again)
		}
	}
}

func TestAKineticTermThatIsFaintOrFarAwayIsKept(t *testing.T) {
	for _, term := range []string{"B*max(x - 5, 0)*vy", "m*v2^2/7.2e17", "(t > 100 ? x*vy : 0)"} {
		if f := testkit.Must(Parse("particles(m*v2/2 + "+term+")", nil)); len(f.Addends) != 2 {
			t.Errorf("with %s it is %s", term, f)
		}
	}
}

// In each text, a bar stands before the place of the mistake.
func TestAMistakeIsShownAtItsPlace(t *testing.T) {
	for marked, says := range map[string]string{
		"|pairs(V(r))":                                      "kinetic energy is missing",
		"|particles(m*vx^2/2 + B*x*vy)":                     "singular, since the Lagrangian is linear in vy",
		"|particles((vx + vy)^2/2 - x^2)":                   "ties vx and vy together",
		free + " - |V(r)":                                   "stands in no sum",
		free + " - pairs(k*|x)":                             "variable of particles",
		free + " - pairs(V(|R))":                            "write the variable r",
		free + " - pairs(|acos(r))":                         "would be learned",
		free + " - |pair(V(r))":                             "write pairs",
		free + " - particles(|neighbors(1/r))":              "write neighbours",
		free + " - pairs(A*|e^(-r))":                        "write exp",
		free + " - particles(k*|x^p)":                       "write abs(x)",
		free + " - pairs(r*|z1)":                            "a number of each particle",
		free + " - particles(x*|Vy)":                        "write the variable vy",
		free + " - pairs(|Exp(r))":                          "write exp",
		free + " - pairs(|Pi*r)":                            "write pi",
		free + " - pairs(|r(1 - r))":                        "for a product",
		free + " - pairs(V(r)*|rdot^2)":                     "dissipation",
		free + " - |pairs":                                  "is a sum",
		free + " - |neighbours(V(r))":                       "those of one particle",
		free + " - pairs(|neighbours(V(r)))":                "move them into particles",
		free + " - pairs(V(r))*|bonds(B(r))":                "only be added",
		free + " - |pairs(V(r))^2":                          "only be added",
		free + " - |m*pairs(V(r))":                          "move it inside",
		free + " - pairs(V(r) + |c)":                        "no force",
		free + " - pairs(r*|f(2))":                          "takes no variable",
		free + " - pairs(V(r) + |V*r)":                      "a name is one thing",
		free + " - pairs(|V(V(r)))":                         "inside itself",
		free + " - pairs(|k[r]*r)":                          "k[type]",
		free + " - pairs(V(r)) - bonds(|V(r))":              "give this another name",
		free + " - particles(neighbours(r)*|triples(r1))":   "one density",
		free + " - particles(neighbours(|triples(r1)))":     "stands inside neighbours",
		free + " - pairs(V(r)|":                             "ends too soon",
		free + ` - pairs(V(r) + exec(|"rm"))`:               "no part of a formula",
		free + " - particles(U(neighbours(rho(r)*|theta)))": "variable of angles and triples",
	} {
		before, after, _ := strings.Cut(marked, "|")
		_, err := Parse(before+after, nil)
		testkit.BadInput(t, err, says, "\n    "+strings.Repeat(" ", len(before))+"^")
	}
}

func FuzzParse(f *testing.F) {
	f.Add("particles(m*v2/2 - U(neighbours(rho(r)) + triples(f(r1)*f(r2)*g(theta)))) - pairs(V(r))")
	f.Add("particles(v2/2 - k[type]*x^2 - W(x, y)) - pairs(a*exp(-r/b)*(dz > 0 ? 1 : 2)) - angles(A(theta))")
	f.Fuzz(func(_ *testing.T, text string) {
		formula, err := Parse(text, nil)
		if err != nil {
			return
		}
		if printed := listOf(text, Setting{}).String(); len(printed) < 500 && formula.Addends != nil {
			testkit.Must(Parse(printed, nil))
		}
	})
}
