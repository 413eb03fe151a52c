using System.Globalization;
using System.Text.Json.Nodes;

namespace Flint.LocalStore.Fields;

/// <param name="name">The mapping type.</param>
/// <param name="round">Gives the nearest number that the type can hold.</param>
/// <param name="coerces">Whether a string counts as its number.</param>
internal sealed class FloatingType(string name, Func<double, double> round, bool coerces) : NumberType(name, coerces)
{
    public override object ToSortKey(string term) => SortableTerms.ToDouble(term);

    public override object MissingSortKey(bool greatest) => greatest ? double.PositiveInfinity : double.NegativeInfinity;

    public override object ParseSortKey(string text) => round(Parse(text));

    public override JsonNode ShowSortKey(object key) => (double)key switch
    {
        var number when double.IsInfinity(number) => (JsonNode)number.ToString(),
        var number when Name is "float" or "half_float" => (JsonNode)(float)number,
        var number => (JsonNode)number,
    };

    public override JsonNode ShowValue(string term, string? format) =>
        format is null ? SortableTerms.ToDouble(term) : base.ShowValue(term, format);

    protected override string ToTerm(string value) => Encode(round(Parse(value)), value);

    protected override string ToBoundTerm(string value) => Name == "scaled_float" ? Encode(Parse(value), value) : ToTerm(value);

    private static double Parse(string text) =>
        double.TryParse(text, NumberStyles.Float, null, out var number)
            ? number
            : throw new FormatException($"For input string: \"{text}\"");

    private string Encode(double number, string text) =>
        double.IsFinite(number)
            ? SortableTerms.Of(number)
            : throw new FormatException($"[{Name}] supports only finite values, but got [{text}]");
}
