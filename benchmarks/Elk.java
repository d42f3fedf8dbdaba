import java.io.File;
import java.io.PrintWriter;
import org.semanticweb.elk.owlapi.ElkReasonerFactory;
import org.semanticweb.owlapi.apibinding.OWLManager;
import org.semanticweb.owlapi.formats.FunctionalSyntaxDocumentFormat;
import org.semanticweb.owlapi.io.FileDocumentSource;
import org.semanticweb.owlapi.reasoner.InferenceType;

/** Classifies a file of functional syntax as a pipeline does: by ELK, behind the OWL API. */
public class Elk {
    public static void main(String[] paths) throws Exception {
        var source = new FileDocumentSource(new File(paths[0]), new FunctionalSyntaxDocumentFormat());
        var ontology = OWLManager.createOWLOntologyManager().loadOntologyFromOntologyDocument(source);
        var reasoner = new ElkReasonerFactory().createReasoner(ontology);
        reasoner.precomputeInferences(InferenceType.CLASS_HIERARCHY);
        try (var out = new PrintWriter(paths[1], "UTF-8")) {
            for (var lower : ontology.getClassesInSignature()) {
                for (var same : reasoner.getEquivalentClasses(lower)) {
                    if (!same.equals(lower)) out.println(lower + "\tequivalentClass\t" + same);
                }
                for (var upper : reasoner.getSuperClasses(lower, true)) {
                    var leader = upper.getRepresentativeElement();
                    if (!upper.isTopNode()) out.println(lower + "\tsubClassOf\t" + leader);
                }
            }
        }
        System.exit(0);
    }
}
