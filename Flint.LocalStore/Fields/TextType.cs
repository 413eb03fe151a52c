using System.Text.Json;
using Flint.LocalStore.Json;
using Lucene.Net.Analysis;
using Lucene.Net.Analysis.TokenAttributes;
using Lucene.Net.Search;

namespace Flint.LocalStore.Fields;

internal sealed class TextType(string name, Analyzer analyzer) : DataType(name)
{
    public override bool IsSortable => false;

    public override void Index(string field, JsonElement value, List<IndexedValue> into)
    {
        into.Add(new IndexedValue(field, Words(value.ScalarText()), IsText: true));
        into.Add(new IndexedValue(PresenceField, field));
    }

    public override Query Match(string field, string text, Occur words) =>
        Queries.Combine(Words(text).Select(word => Equal(field, word)), words);

    public override Query Phrase(string field, string text)
    {
        var phrase = new PhraseQuery();
        foreach (var word in Words(text))
        {
            phrase.Add(new(field, word));
        }

        return phrase;
    }

    public override Query Exists(string field) => Equal(PresenceField, field);

    public override Query Wildcard(string field, string pattern) => Queries.Wildcard(field, pattern);

    /// <summary>A query string folds the case of its patterns as the analyzer would.</summary>
    public string Fold(string pattern) => Words("A") is ["a"] ? pattern.ToLowerInvariant() : pattern;

    protected override string ToTerm(string value) => value;

    private string[] Words(string text)
    {
        var words = new List<string>();
        using var tokens = analyzer.GetTokenStream("", text);
        var word = tokens.GetAttribute<ICharTermAttribute>();
        tokens.Reset();
        while (tokens.IncrementToken())
        {
            words.Add(word.ToString());
        }

        tokens.End();
        return [.. words];
    }
}
