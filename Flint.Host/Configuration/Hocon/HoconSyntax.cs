namespace Flint.Host.Configuration.Hocon;

/// <summary>One <c>path = value</c>. The fields of an object are assignments of their own, with longer paths.</summary>
/// <param name="Value">Pieces that are joined. None for an empty object.</param>
internal sealed record Assignment(IReadOnlyList<string> Path, IReadOnlyList<ValuePiece> Value, Place KeyAt, Place ValueAt);

internal abstract record ValuePiece;

internal sealed record TextPiece(string Text, bool Quoted) : ValuePiece
{
    public bool IsSpace => !Quoted && string.IsNullOrWhiteSpace(Text);
}

internal sealed record SubstitutionPiece(IReadOnlyList<string> Path, bool Optional, Place At) : ValuePiece;

internal sealed record ListPiece(IReadOnlyList<IReadOnlyList<ValuePiece>> Items) : ValuePiece;
