using Flint.Sql.Errors;

namespace Flint.Sql.Syntax;

internal abstract record QuerySyntax(TextPosition At);
