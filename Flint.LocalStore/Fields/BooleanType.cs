using System.Text.Json.Nodes;

namespace Flint.LocalStore.Fields;

internal sealed class BooleanType() : DataType("boolean")
{
    private const string True = "T";
    private const string False = "F";

    public override object ToSortKey(string term) => term == True ? 1m : 0m;

    public override object MissingSortKey(bool greatest) => (decimal)(greatest ? int.MaxValue : int.MinValue);

    public override object ParseSortKey(string text) => decimal.TryParse(text, out var number) ? number : base.ParseSortKey(text);

    public override JsonNode ShowSortKey(object key) => (decimal)key;

    public override JsonNode ShowValue(string term, string? format) => term == True;

    protected override string ToTerm(string value) => value switch
    {
        "true" => True,
        "false" or "" => False,
        _ => throw new FormatException($"Failed to parse value [{value}] as only [true] or [false] are allowed."),
    };
}
