import com.sun.org.apache.xerces.internal.util.XMLGrammarPoolImpl;
import com.thaiopensource.util.PropertyMapBuilder;
import com.thaiopensource.validate.ValidateProperty;
import com.thaiopensource.validate.ValidationDriver;
import com.thaiopensource.validate.rng.CompactSchemaReader;
import java.io.*;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.*;
import java.util.concurrent.*;
import java.util.regex.*;
import javax.xml.XMLConstants;
import javax.xml.catalog.*;
import javax.xml.parsers.SAXParserFactory;
import javax.xml.transform.TransformerException;
import javax.xml.transform.sax.SAXSource;
import javax.xml.validation.*;
import net.sf.saxon.s9api.*;
import org.xml.sax.*;
import org.xml.sax.helpers.DefaultHandler;

/**
 * The engines of the judge's Replay, arranged for many runs: a query is compiled once, an input is
 * parsed once, and a text is validated once. Any answer may be "refused" and a reason. Reads local files only.
 *
 * <pre>
 * add POOL (BIND SCHEMA TEXT)*   nothing, or why the inputs are not valid and were left out
 * compile SCHEMA (ENGINE PATH TEXT)+   nothing
 * run POOL FROM TO               how many were run and, if the last one failed, why
 * assume BOOLEAN                 nothing; whether to overlook the IDs and keys of a result
 * forget                         nothing; drops the pools
 * </pre>
 */
@SuppressWarnings({"deprecation", "removal"})
public class Driver {
    static final int PATIENCE_SECONDS = 20, SCHEMAS_KEPT = 40;
    static final Pattern ROOT = Pattern.compile("<((?:[^\\s<>/?!:]+:)?([^\\s<>/?!]+))");
    /** The faults of IDs and keys. */
    static final Pattern IDENTITY = Pattern.compile("cvc-id|of type ID must be unique|An element with the identifier");

    static final Processor saxon = Replay.saxon;
    static final Map<String, List<Map<String, XdmItem>>> pools = new HashMap<>();
    static final Map<String, Checker> checkers = new LinkedHashMap<>(16, 0.75f, true) {
        @Override protected boolean removeEldestEntry(Map.Entry<String, Checker> e) { return size() > SCHEMAS_KEPT; }
    };
    static final List<Stage> stages = new ArrayList<>();
    static String outputSchema;
    static boolean keysAssumed;
    static Thread worker;

    public static void main(String[] args) throws Exception {
        saxon.setConfigurationProperty(net.sf.saxon.lib.Feature.ALLOWED_PROTOCOLS, "file");
        saxon.getUnderlyingConfiguration().setLogger(new net.sf.saxon.lib.StandardLogger(new PrintStream(OutputStream.nullOutputStream())));
        Reader in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        PrintStream out = new PrintStream(System.out, true, StandardCharsets.UTF_8);
        ExecutorService executor = newExecutor();
        StringBuilder request = new StringBuilder();
        for (int c; (c = in.read()) >= 0; ) {
            if (c != 1) {
                request.append((char) c);
                continue;
            }
            String[] fields = request.toString().split("\0", -1);
            request.setLength(0);
            String answer;
            try {
                answer = executor.submit(() -> answer(fields)).get(PATIENCE_SECONDS, TimeUnit.SECONDS);
            } catch (ExecutionException e) {
                answer = "refused " + e.getCause();
            } catch (TimeoutException e) {
                worker.stop();
                executor = newExecutor();
                answer = "refused it does not end";
            }
            out.println(answer.replaceAll("\\s+", " "));
        }
        System.exit(0);
    }

    static ExecutorService newExecutor() {
        return Executors.newSingleThreadExecutor(task -> worker = new Thread(null, task, "engines", 4 << 20));
    }

    static String answer(String[] f) throws Exception {
        switch (f[0]) {
            case "add": return add(f);
            case "run": return run(pools.get(f[1]).subList(Integer.parseInt(f[2]), Integer.parseInt(f[3])));
            case "assume": keysAssumed = Boolean.parseBoolean(f[1]); break;
            case "compile": compile(f); break;
            default: pools.clear(); checkers.values().forEach(c -> c.seen.clear());
        }
        return "";
    }

    static String add(String[] f) throws Exception {
        Map<String, XdmItem> inputs = new HashMap<>();
        for (int i = 2; i < f.length; i += 3) {
            String bind = f[i], text = f[i + 2];
            if (bind.startsWith("value:")) {
                inputs.put(bind, new XdmAtomicValue(text, ItemType.UNTYPED_ATOMIC));
                continue;
            }
            for (String fault : faults(f[i + 1], text)) return fault;
            XdmNode doc = saxon.newDocumentBuilder().build(new SAXSource(source(text)));
            inputs.put(bind, bind.startsWith("var:") ? Replay.elements(doc).get(0) : doc);
        }
        pools.computeIfAbsent(f[1], id -> new ArrayList<>()).add(inputs);
        return "";
    }

    /** A compiled query or stylesheet. */
    interface Stage {
        XdmValue run(Map<String, XdmItem> inputs) throws Exception;
    }

    static void compile(String[] f) throws Exception {
        outputSchema = f[1];
        stages.clear();
        for (int i = 3; i < f.length; i += 3) {
            if (f[i - 1].equals("basex")) {
                stages.add(new BaseX(f[i + 1]));
                continue;
            }
            if (f[i].endsWith(".xsl")) {
                File file = new File(f[i]);
                java.nio.file.Files.writeString(file.toPath(), f[i + 1]);
                Replay.stylesheet(file); // for its static errors
                stages.add(inputs -> Replay.stylesheet(file).run((XdmNode) inputs.get("context"), Map.of(), (href, base) -> null));
                continue;
            }
            XQueryCompiler compiler = saxon.newXQueryCompiler();
            compiler.setErrorReporter(error -> {});
            compiler.setBaseURI(new File(f[i]).toURI());
            XQueryExecutable query = compiler.compile(f[i + 1]);
            stages.add(inputs -> bind(query.load(), inputs).evaluate());
        }
    }

    static String run(List<Map<String, XdmItem>> pool) throws Exception {
        for (int i = 0; i < pool.size(); i++) {
            String failure = failure(pool.get(i));
            if (failure != null) return (i + 1) + " " + failure;
        }
        return "" + pool.size();
    }

    /** Says how the stages fail on some inputs, by the judge's rules; null if they do not. */
    static String failure(Map<String, XdmItem> inputs) throws Exception {
        String text = null;
        for (Stage stage : stages) {
            if (text != null) inputs = Map.of("context", saxon.newDocumentBuilder().build(new SAXSource(source(text))));
            XdmValue result;
            try {
                result = stage.run(inputs);
            } catch (SaxonApiException e) {
                QName code = e.getErrorCode();
                if (code == null || code.getLocalName().matches("FODC000[25]|SXLM0001|XPDY0130")) throw e;
                boolean deliberate = code.getLocalName().matches("FOER0000|XTMM9000") || !code.getNamespaceURI().endsWith("xqt-errors");
                return deliberate ? null : code.getLocalName() + " " + e.getMessage();
            }
            if (outputSchema.isEmpty() && stage == stages.get(stages.size() - 1)) return null;
            if (result.size() != 1 || !(result.itemAt(0) instanceof XdmNode node) || !isOneElement(node)) return "the result is not one element";
            Serializer serializer = saxon.newSerializer();
            serializer.setOutputProperty(Serializer.Property.METHOD, "xml");
            serializer.setOutputProperty(Serializer.Property.OMIT_XML_DECLARATION, "yes");
            text = serializer.serializeNodeToString(node);
        }
        for (String fault : faults(outputSchema, text)) if (!keysAssumed || !IDENTITY.matcher(fault).find()) return fault;
        return null;
    }

    static boolean isOneElement(XdmNode node) {
        return node.getNodeKind() == XdmNodeKind.DOCUMENT ? Replay.elements(node).size() == 1 : node.getNodeKind() == XdmNodeKind.ELEMENT;
    }

    static XQueryEvaluator bind(XQueryEvaluator query, Map<String, XdmItem> inputs) throws SaxonApiException {
        query.setErrorReporter(error -> {});
        for (Map.Entry<String, XdmItem> input : inputs.entrySet()) {
            String[] bind = input.getKey().split(":", 2);
            if (bind[0].equals("context")) query.setContextItem(input.getValue());
            else if (!bind[0].equals("doc")) query.setExternalVariable(new QName(bind[1]), input.getValue());
        }
        query.setURIResolver((href, base) -> {
            if (inputs.get("doc:" + href) instanceof XdmNode doc) return doc.asSource();
            throw new TransformerException("unbound document " + href);
        });
        return query;
    }

    static InputSource source(String text) { return new InputSource(new StringReader(text)); }

    /** Lists what makes a text invalid for FILE#ROOT. With no schema, anything is valid. */
    static List<String> faults(String schema, String text) throws Exception {
        if (schema.isEmpty()) return List.of();
        int hash = schema.lastIndexOf('#');
        Matcher root = ROOT.matcher(text);
        if (!root.find() || !root.group(2).equals(schema.substring(hash + 1))) return List.of("the root is wrong");
        String path = schema.substring(0, hash);
        if (!checkers.containsKey(path)) checkers.put(path, new Checker(path));
        return checkers.get(path).faults(root.group(1), text);
    }

    /** A compiled schema, which remembers its answers. */
    static class Checker extends DefaultHandler {
        interface Engine { void validate(String root, String text) throws Exception; }

        final Map<String, List<String>> seen = new HashMap<>();
        final Engine engine;
        List<String> found = new ArrayList<>();

        Checker(String path) throws Exception {
            File file = new File(path);
            engine = path.endsWith(".dtd") ? dtd(file) : path.matches(".*\\.rn[gc]") ? relaxNG(file) : xsd(file);
        }

        @Override public void error(SAXParseException e) { found.add(e.getMessage()); }

        List<String> faults(String root, String text) throws Exception {
            if (seen.containsKey(text)) return seen.get(text);
            found = new ArrayList<>();
            try {
                engine.validate(root, text);
            } catch (SAXParseException e) {
                if (e.getSystemId() != null) throw e;
                error(e);
            }
            seen.put(text, found);
            return found;
        }

        Engine xsd(File file) throws Exception {
            SchemaFactory factory = SchemaFactory.newDefaultInstance();
            factory.setProperty(XMLConstants.ACCESS_EXTERNAL_SCHEMA, "file");
            factory.setProperty(XMLConstants.ACCESS_EXTERNAL_DTD, "file");
            factory.setFeature("http://apache.org/xml/features/honour-all-schemaLocations", true);
            Schema schema = file.getName().toLowerCase().endsWith(".wsdl") ? Replay.wsdl(factory, file) : factory.newSchema(file);
            ValidatorHandler validator = schema.newValidatorHandler();
            validator.setErrorHandler(this);
            XMLReader reader = SAXParserFactory.newDefaultNSInstance().newSAXParser().getXMLReader();
            reader.setErrorHandler(this);
            reader.setContentHandler(validator);
            return (root, text) -> reader.parse(source(text));
        }

        Engine relaxNG(File file) throws Exception {
            PropertyMapBuilder properties = new PropertyMapBuilder();
            properties.put(ValidateProperty.ERROR_HANDLER, this);
            ValidationDriver driver = new ValidationDriver(properties.toPropertyMap(), file.getName().endsWith(".rnc") ? CompactSchemaReader.getInstance() : null);
            if (!driver.loadSchema(ValidationDriver.fileInputSource(file))) throw new SAXException(found.toString());
            return (root, text) -> driver.validate(source(text));
        }

        Engine dtd(File file) throws Exception {
            XMLReader reader = SAXParserFactory.newDefaultInstance().newSAXParser().getXMLReader();
            reader.setFeature("http://xml.org/sax/features/validation", true);
            reader.setProperty(XMLConstants.ACCESS_EXTERNAL_DTD, "file");
            reader.setProperty("http://apache.org/xml/properties/internal/grammar-pool", new XMLGrammarPoolImpl());
            reader.setErrorHandler(this);
            CatalogFeatures lenient = CatalogFeatures.builder().with(CatalogFeatures.Feature.RESOLVE, "continue").build();
            reader.setEntityResolver(CatalogManager.catalogResolver(lenient, URI.create("file:///etc/xml/catalog")));
            return (root, text) -> reader.parse(source("<!DOCTYPE " + root + " SYSTEM \"" + file.toURI() + "\">" + text));
        }
    }
}
