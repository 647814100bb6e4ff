package io.thermocline.cli;

import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import picocli.CommandLine;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** Reports a failure as one line on stderr. THERMOCLINE_DEBUG=1 adds the stack trace. */
final class ErrorLine {
  private ErrorLine() {}

  static int badUsage(ParameterException mistake, String[] unusedArgs) {
    CommandLine command = mistake.getCommandLine();
    String hint = "See '" + command.getCommandSpec().qualifiedName() + " --help'.";
    if (mistake instanceof UnmatchedArgumentException unknown
        && !unknown.getSuggestions().isEmpty()) {
      hint = "Did you mean '" + unknown.getSuggestions().getFirst() + "'? " + hint;
    }
    print(command, describe(mistake).replaceFirst("\\.?$", ". ") + hint);
    return ExitCode.USAGE;
  }

  static int failed(Exception failure, CommandLine command) {
    print(command, describe(failure));
    if ("1".equals(System.getenv("THERMOCLINE_DEBUG"))) {
      failure.printStackTrace(command.getErr());
      command.getErr().flush();
    }
    return ExitCode.SOFTWARE;
  }

  static String describe(Throwable failure) {
    Throwable cause = failure.getCause();
    boolean wrapper =
        failure instanceof UncheckedIOException
            || failure instanceof ExecutionException
            || failure instanceof CompletionException;
    if (cause != null && wrapper && cause.toString().equals(failure.getMessage())) {
      return describe(cause);
    }
    String message = failure.getMessage();
    if (message == null) {
      return failure.toString();
    }
    // The JDK's file exceptions carry only the path; the cause is in their type.
    return switch (failure) {
      case NoSuchFileException e when e.getReason() == null -> message + " does not exist";
      case AccessDeniedException e when e.getReason() == null -> message + ": permission denied";
      case FileAlreadyExistsException e when e.getReason() == null -> message + " already exists";
      case NotDirectoryException _ -> message + " is not a folder";
      default -> message;
    };
  }

  private static void print(CommandLine command, String message) {
    command.getErr().println("thermocline: " + message.strip().replaceAll("\\s*\\R\\s*", " "));
    command.getErr().flush();
  }
}
