using System.Reflection;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Flint.Tests.Manual;

/// <summary>C# from the manual, compiled against the public API alone.</summary>
internal static class CSharpExample
{
    // This Console is found before System's, so that the program's output is its own.
    private const string Surroundings = """
        global using System;
        global using System.Collections.Generic;
        global using System.IO;
        global using System.Linq;
        global using System.Net.Http;
        global using System.Threading;
        global using System.Threading.Tasks;

        public static class Console
        {
            public static TextWriter Out { get; } = new StringWriter();

            public static void WriteLine(object line) => Out.WriteLine(line);
        }
        """;

    private const string BeforeFragment = """
        using Flint.LocalStore;
        using Flint.OpenSearch;
        using Flint.OpenSearch.Writing;
        using Flint.Streams;
        using Microsoft.Extensions.DependencyInjection;

        FlintService flint = null;
        #line 1

        """;

    // Directory.Build.targets says why two libraries are hidden.
    private static readonly Lazy<MetadataReference[]> References = new(() =>
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")).Split(Path.PathSeparator)
            .Where(path => Path.GetFileNameWithoutExtension(path) is not ("System.Linq.Async" or "LanguageExt.Core"))
            .Select(path => MetadataReference.CreateFromFile(path)),
    ]);

    /// <summary>A whole program begins with its using directives. Anything else is a fragment, and is only compiled.</summary>
    public static bool IsProgram(string code) => CSharpSyntaxTree.ParseText(code).GetCompilationUnitRoot().Usings.Count > 0;

    public static byte[] Compile(string code)
    {
        string[] sources = [Surroundings, IsProgram(code) ? code : BeforeFragment + code];
        var compilation = CSharpCompilation.Create(
            "Example", sources.Select(source => CSharpSyntaxTree.ParseText(source)), References.Value);
        using var image = new MemoryStream();
        var result = compilation.Emit(image);
        Assert.True(result.Success, string.Join('\n', result.Diagnostics.Where(d => d.Severity == DiagnosticSeverity.Error)));
        return image.ToArray();
    }

    /// <summary>Gives what the program prints.</summary>
    public static async Task<string> RunAsync(byte[] image)
    {
        var program = Assembly.Load(image);
        await Task.Factory.StartNew(
            () => program.EntryPoint.Invoke(null, [Array.Empty<string>()]),
            CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        return program.GetType("Console").GetProperty("Out").GetValue(null).ToString();
    }
}
