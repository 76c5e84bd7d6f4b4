;;; kenpali-mode.el --- Kenpali through Eglot  -*- lexical-binding: t -*-

(require 'eglot)
(require 'js)

(define-derived-mode kenpali-mode prog-mode "Kenpali"
  "Major mode for Kenpali Code."
  (setq-local comment-start "// ")
  (setq-local indent-tabs-mode nil)
  (setq-local font-lock-defaults '(nil))
  (modify-syntax-entry ?/ ". 12")
  (modify-syntax-entry ?\n ">")
  (modify-syntax-entry ?` "\"")
  (dolist (operator '(?| ?$ ?* ?= ?>))
    (modify-syntax-entry operator ".")))

(define-derived-mode kenpali-ejson-mode prog-mode "EJSON"
  "Major mode for EJSON."
  (setq-local comment-start "# ")
  (setq-local font-lock-defaults '(nil))
  (modify-syntax-entry ?# "<")
  (modify-syntax-entry ?\n ">"))

(define-derived-mode kenpali-json-mode js-json-mode "Kenpali JSON"
  "Major mode for Kenpali JSON and crlf.")

(pcase-dolist (`(,ending ,mode) '(("\\.kpcm?\\'" kenpali-mode)
                                  ("\\.ejson\\'" kenpali-ejson-mode)
                                  ("\\.\\(kp\\|crlf\\)\\.json\\'" kenpali-json-mode)))
  (add-to-list 'auto-mode-alist (cons ending mode))
  (add-hook (intern (format "%s-hook" mode)) #'eglot-ensure))

(add-to-list 'eglot-server-programs
             '((kenpali-mode kenpali-ejson-mode kenpali-json-mode) "kenpali" "lsp"))

(provide 'kenpali-mode)
