import java.io.StringReader;
import java.util.Map;
import javax.xml.transform.stream.StreamSource;
import net.sf.saxon.s9api.*;
import net.sf.saxon.trans.XPathException;
import org.basex.core.Context;
import org.basex.core.MainOptions;
import org.basex.build.Parser;
import org.basex.io.IOContent;
import org.basex.io.serial.SerializerMode;
import org.basex.query.QueryException;
import org.basex.query.QueryProcessor;
import org.basex.query.value.Value;
import org.basex.query.value.item.Item;
import org.basex.query.value.node.DBNode;
import org.basex.query.value.type.NodeType;
import org.basex.util.Token;

/** Runs a query with updates, which Saxon-HE lacks. The result of an updating query is its context document afterwards. */
class BaseX implements Driver.Stage {
    static final Context context = new Context(false);

    static {
        context.options.set(MainOptions.CHOP, false);
    }

    final String text;

    BaseX(String text) throws QueryException {
        this.text = text;
        try (QueryProcessor query = new QueryProcessor(text, context)) {
            query.parse(); // for its static errors
        }
    }

    @Override public XdmValue run(Map<String, XdmItem> inputs) throws Exception {
        Serializer serializer = Driver.saxon.newSerializer();
        serializer.setOutputProperty(Serializer.Property.METHOD, "xml");
        String input = serializer.serializeNodeToString((XdmNode) inputs.get("context"));
        DBNode document = new DBNode(Parser.singleParser(new IOContent(input), context.options, ""));
        try (QueryProcessor query = new QueryProcessor(text, context)) {
            query.compile(); // before it has the document, or the optimiser drops code that finds nothing there
            query.qc.focus.value = document;
            Value result = query.value();
            return carried(query.updating ? document : result);
        } catch (QueryException e) {
            XPathException raised = new XPathException(e.getLocalizedMessage());
            raised.setErrorCodeQName(new QName(Token.string(e.qname().uri()), Token.string(e.qname().local())).getStructuredQName());
            throw new SaxonApiException(raised);
        }
    }

    /** Carries one element over to Saxon. Of any other result, it only matters that it is none. */
    static XdmValue carried(Value result) throws Exception {
        Item item = result.size() == 1 ? result.itemAt(0) : null;
        if (item != null && (item.type == NodeType.ELEMENT || item.type == NodeType.DOCUMENT_NODE)) {
            String xml = item.serialize(SerializerMode.NOINDENT.get()).toString();
            try {
                return Driver.saxon.newDocumentBuilder().build(new StreamSource(new StringReader(xml)));
            } catch (SaxonApiException notOneElement) {
                return XdmEmptySequence.getInstance();
            }
        }
        return XdmEmptySequence.getInstance();
    }
}
