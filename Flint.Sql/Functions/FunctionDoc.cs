namespace Flint.Sql.Functions;

/// <summary>A function's line in the manual.</summary>
internal sealed record FunctionDoc(string Name, string Usage, string Summary);
