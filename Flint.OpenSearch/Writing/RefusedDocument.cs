namespace Flint.OpenSearch.Writing;

/// <summary>A document that cannot be sent. It never leaves the writer, which counts it as refused.</summary>
internal sealed class UnfitDocumentException(string reason) : Exception(reason);

/// <param name="Row">Its place among the documents of one write, from 1.</param>
/// <param name="Id">Null unless the document gave one.</param>
internal sealed record RefusedDocument(long Row, string? Id, string Document, string Reason)
{
    private const int LongestText = 200;

    public override string ToString() =>
        $"Row {Row}{(Id is null ? "" : $", id '{Shorten(Id)}'")}, {Shorten(Document)}: {Reason.TrimEnd('.')}.";

    private static string Shorten(string text) => text.Length <= LongestText
        ? text.ReplaceLineEndings(" ")
        : text[..(char.IsLowSurrogate(text[LongestText]) ? LongestText - 1 : LongestText)].ReplaceLineEndings(" ") + "…";
}
